"""The getc command: one thin module per subcommand."""
