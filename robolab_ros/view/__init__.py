"""The live view: a node that listens to the graph, and a server that shows it in the browser."""
