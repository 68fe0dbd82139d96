"""The explain page: one offline HTML file that shows why the allocator did what it did.

Python decides everything that is shown, and where; the scripts in `web/` only draw it.

recording, graph_page     one run, with its stages and its trace; or the same for a graph file
summary, code, ranges, coloring, address, comparison, practice     the data of each view
listing, values, replay     lines of code, the values in allocated code, and the steps of a trace
flow_layout, graph_layout     where blocks and nodes go
page     puts the data and `web/` into one file
"""
