"""The figures that the manuals state: LBI-31553 for the TMX-8415, LBI-31161 for the GE-MARC V."""

from getc.audio.tones import tables
from getc.radios.simulation.times import MS, SECOND

LOWEST_TX_HZ, HIGHEST_TX_HZ = 806_012_500, 824_987_500
CHANNEL_STEP_HZ = 12_500
RX_ABOVE_TX_HZ = 45_000_000
BUSY_TONES_HZ = {"standard": tables.GEMARC_BUSY_HZ, "alternate": tables.GEMARC_ALTERNATE_BUSY_HZ}
ACQUISITION_HZ = tables.GEMARC_ACQUISITION_HZ

ACQUISITION = tables.GEMARC_ACQUISITION_MS * MS
SECOND_OF_TWO = tables.GEMARC_SECOND_OF_TWO_MS * MS
EACH_OF_FOUR_FROM_MOBILE = tables.GEMARC_EACH_OF_FOUR_MS["mobile"] * MS
EACH_OF_FOUR_FROM_REPEATER = tables.GEMARC_EACH_OF_FOUR_MS["repeater"] * MS
BUSY_WINDOW = {2: 90 * MS, 4: 270 * MS}
"""How long a radio looks for busy tone after a call of that many tones."""
REPEATER_DROP = 5 * SECOND
REFUSAL_ALERT = SECOND

RETRIES, RETRY_INTERVAL = 15, 20 * SECOND
TMX_TIMER_STEP, TMX_LONGEST_TIMER, TMX_TIMER_WARNING = 30 * SECOND, 450 * SECOND, 20 * SECOND
TMX_MOST_CHANNELS, TMX_MOST_GROUPS, TMX_MOST_GROUP_COLLECTS = 20, 5, 4
TMX_ALERT_NOTES = {"originate": 3, "group_call": 1, "individual_call": 2}

FEWEST_COLLECT_CHANNELS = 5
EXPANDER_MOST_PER_AREA = 20
ALERT_OPTION_NOTES = {"M0": (2, 2), "M1": (2, 0), "M2": (7, 2), "M3": (7, 7)}
"""To originate, and to receive."""
