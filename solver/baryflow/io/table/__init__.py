"""Tables, from characters to measures.

`text` splits a file into rows, `layout` finds the header and gathers a `Table`, `roles` says what
each column is for, `cells` parses them, `advice` doubts the result, and `read` joins these steps.
"""

from baryflow.io.table.columns import Table, TableError
from baryflow.io.table.read import read_table
