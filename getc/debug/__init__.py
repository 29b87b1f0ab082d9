"""The debugger: a command interpreter, with a prompt and a full-screen view in front of it."""
