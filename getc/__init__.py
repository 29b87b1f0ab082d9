"""A cycle-exact emulator of the GE Trunking Card and its 8031."""
