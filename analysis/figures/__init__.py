"""Turns memtest's CSV into graphs, and a run of the benchmark into the published figures.

rows         the rows of a CSV, with their numbers however a spreadsheet has written them
spread       a measured figure with its range, and whether it is too noisy to compare
gnuplot      printing values and tables for the scripts
heading      the words above and below a graph
results      refusals, noise, and choosing the rows to draw
lines, bars  the data of the graphs of results
placements, slides    the data of the graphs of --placements
run          one whole run of the benchmark
pages        the sentences and tables of the README and the manual that hold its figures
report       our own report's figures and graphs
pdf          a report in Markdown, ours or a student's, as a PDF
"""
