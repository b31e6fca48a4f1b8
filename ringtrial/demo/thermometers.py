from ringtrial.demo.cast import Cast


def save_thermometers(cast: Cast) -> None:
    pass
