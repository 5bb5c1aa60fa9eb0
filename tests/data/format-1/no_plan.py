def decide(frame):
    return None
