"""Tables under named columns, whether they come from files or from data frames."""
