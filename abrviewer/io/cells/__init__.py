"""From bytes to rows of cells, for text files and workbooks."""
