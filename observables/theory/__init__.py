"""One set of inputs: their names and limits, what looks odd about them, and the sources that they give."""
