"""The options of each stage, which the command line and the functions share."""
