"""The pieces of answers. Each keeps its JSON keys, sentences, tables and pictures side by side."""
