from ringtrial.demo.cast import Cast


def save_moisture(cast: Cast) -> None:
    pass
