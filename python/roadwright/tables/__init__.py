"""Tables from text files, workbooks, GIS files and data frames, whatever they hold."""
