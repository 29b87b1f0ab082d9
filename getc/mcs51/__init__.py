"""The MCS-51 processor alone: its cores, opcode table, disassembler and the bare Machine."""
