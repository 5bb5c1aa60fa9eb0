"""What a run can record, and where. This imports nothing, so that `d2d run --help` can list it."""

TRACE_FILES = {
    "packets": "packets.csv",
    "hops": "hops.csv",
    "blocks": "blocks.csv",
    "pcap": "sidelink.pcap",
}

RECORDINGS = {"frames": "frames", **TRACE_FILES}
