"""The network simplex for any costs: pivots on shortlists, which several threads can renew.

A *gain* is here any number that the plan maximises: a product of points, minus their distance, or
minus an entry of a table. All of this is compiled on first use, so a plain flow never waits for it.
"""
