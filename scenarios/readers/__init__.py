"""One module for each kind of table: its columns, its checks, and what it becomes."""
