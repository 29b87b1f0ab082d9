"""The frequencies and stated timings of every scheme. Each table stands here and nowhere else."""

# fmt: off
CTCSS_HZ = (
    67.0, 71.9, 74.4, 77.0, 79.7, 82.5, 85.4, 88.5, 91.5, 94.8, 97.4, 100.0, 103.5, 107.2, 110.9, 114.8,
    118.8, 123.0, 127.3, 131.8, 136.5, 141.3, 146.2, 151.4, 156.7, 162.2, 167.9, 173.8, 179.9, 186.2, 192.8,
    203.5, 210.7,
)

# The MDX manual misprints B3 as 823.5, off the 15 Hz grid.
TYPE99_GROUPS_HZ = {
    "A": (682.5, 592.5, 757.5, 802.5, 847.5, 892.5, 937.5, 547.5, 727.5, 637.5),
    "B": (652.5, 607.5, 787.5, 832.5, 877.5, 922.5, 967.5, 517.5, 562.5, 697.5),
    "C": (667.5, 712.5, 772.5, 817.5, 862.5, 907.5, 952.5, 532.5, 577.5, 622.5),
}

# Tone 0 comes first. The MDX manual misprints 304.7 as 305.7.
MOTOROLA_GROUPS_HZ = {
    "1": (330.5, 349.0, 368.5, 389.0, 410.8, 433.7, 457.9, 483.5, 510.5, 539.0),
    "2": (569.1, 600.9, 634.5, 669.9, 707.3, 746.8, 788.5, 832.5, 879.0, 928.1),
    "3": (1092.4, 288.5, 296.5, 304.7, 313.0, 953.7, 979.9, 1006.9, 1034.7, 1063.2),
    "4": (321.7, 339.6, 358.6, 378.6, 399.8, 422.1, 445.7, 470.5, 496.8, 524.6),
    "5": (553.9, 584.8, 617.4, 651.9, 688.3, 726.8, 767.4, 810.2, 855.5, 903.2),
    "6": (1122.5, 1153.4, 1185.2, 1217.8, 1251.4, 1285.8, 1321.2, 1357.6, 1395.0, 1433.4),
}

# A code's first digit chooses the groups of its two tones.
TYPE99_CODE_GROUPS = {
    "0": "AA", "1": "BA", "2": "BB", "3": "AB", "4": "CC", "5": "CA", "6": "CB", "7": "AC", "8": "BC",
}
MOTOROLA_CODE_GROUPS = {
    "1": "11", "2": "22", "3": "12", "4": "44", "5": "55", "6": "21", "7": "45", "8": "54", "9": "24",
    "0": "42", "A": "33",
}

GEMARC_TONES_HZ = dict(enumerate((
    604.2, 631.5, 662.3, 693.0, 727.1, 761.3, 795.4, 832.9, 870.5, 911.5, 952.4, 996.8, 1041.2, 1089.0,
    1140.2, 1191.4, 1246.0, 1304.0, 1362.1, 1423.5, 1488.4, 1556.7, 1628.3, 1717.1, 1795.6, 1877.5, 2051.6,
    2143.8, 2239.4, 2341.8, 2447.6, 2556.9, 2672.9, 2792.4,
), start=1))

_ZVEI_DIGITS_HZ = (2400, 1060, 1160, 1270, 1400, 1530, 1670, 1830, 2000, 2200)
_FIVE_TONE_ROWS = {
    "ccir": (1981, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860, 2400, 930, 2247, 991, 2110, 1055),
    "zvei1": (*_ZVEI_DIGITS_HZ, 2800, 810, 970, 885, 2600, 680),
    "zvei2": (*_ZVEI_DIGITS_HZ, 885, 825, 740, 680, 970, 2600),
}
# fmt: on

TYPE99_TONES_HZ = {
    f"{group}{number}": hz for group, row in TYPE99_GROUPS_HZ.items() for number, hz in enumerate(row)
}
TYPE99_DIAGONAL_HZ = 742.5
TYPE99_RANGE_HZ = (517.5, 997.5)
MOTOROLA_TONES_HZ = tuple(sorted(hz for row in MOTOROLA_GROUPS_HZ.values() for hz in row))

GEMARC_LOWEST_COLLECT_HZ = 508.6
GEMARC_ACQUISITION_HZ = 1962.9
GEMARC_BUSY_HZ = 3051.9
GEMARC_ALTERNATE_BUSY_HZ = 2918.7
GEMARC_ACQUISITION_MS = 50
GEMARC_SECOND_OF_TWO_MS = 450
GEMARC_EACH_OF_FOUR_MS = {"mobile": 90, "repeater": 180}

GROUP_SYMBOL = "A"
REPEAT_SYMBOL = "E"
FIVE_TONE_HZ = {
    scheme: dict(zip("0123456789ABCDEF", map(float, row), strict=True))
    for scheme, row in _FIVE_TONE_ROWS.items()
}
FIVE_TONE_MS = {"ccir": 100, "zvei1": 70, "zvei2": 70}

DTMF_ROWS_HZ = (697.0, 770.0, 852.0, 941.0)
DTMF_COLUMNS_HZ = (1209.0, 1336.0, 1477.0, 1633.0)
DTMF_HZ = {key: (DTMF_ROWS_HZ[n // 4], DTMF_COLUMNS_HZ[n % 4]) for n, key in enumerate("123A456B789C*0#D")}
