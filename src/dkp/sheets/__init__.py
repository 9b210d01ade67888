"""From text files and workbooks, as people save them, to rows and cells."""
