"""What other tools mean by their tables of links. Data frames follow these rules as files do."""
