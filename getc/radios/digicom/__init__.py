"""The DIGICOM 420 radio's PROM, after Personnalisation 420, version 3.2."""
