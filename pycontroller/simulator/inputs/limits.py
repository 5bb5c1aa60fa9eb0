"""Bounds on the size of a run. They keep memory in hand and every count inside its C++ type."""

MAX_UES = 5_000
MAX_CELL_UES = 320
"""The longest SRS period of an ns-3 eNB, which gives each UE one of its subframes."""
MAX_FLOWS = 100_000
MAX_DESTINATIONS = 5_000_000
"""Summed over all flows."""
MAX_PACKETS = 100_000_000
MAX_WAYPOINTS = 1_000_000
MAX_FILE_BYTES = 32_000_000
MAX_STREAM_BYTES = 4_000_000_000
"""Of an FCD file, which is never in memory whole."""
MAX_PACKING = 300
"""Unpacked bytes per byte of a gzipped file. SUMO's output has about 10."""

MAX_DISTANCE_M = 100_000
MAX_COORDINATE_M = 100_000_000
"""In a file's own coordinates, which may be those of a national grid."""
MAX_TRACE_TIME_S = 10_000_000_000
"""Seconds since 1970 fit, and milliseconds do not."""
MAX_SPEED_MPS = 1_000
MIN_TIME_S = 1e-6
MAX_TIME_S = 86_400
MIN_KBPS = 1
MAX_KBPS = 100_000
