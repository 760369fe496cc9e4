"""Playing a sound once while recording."""

from collections.abc import Callable
from dataclasses import dataclass

from pitchgauge.arrays import Audio, Floats
from pitchgauge.sound.duplex import Dropout, Duplex
from pitchgauge.sound.playback import Playback
from pitchgauge.sound.route import Route

Watch = Callable[[Duplex, float], None]

_REPORT_S = 0.2


@dataclass(frozen=True, eq=False)
class Take:
    channels: list[Audio]
    dropouts: list[Dropout]  # any of these spoils it

    @property
    def dropped_samples(self) -> int:
        return sum(dropout.samples for dropout in self.dropouts)

    @property
    def damage(self) -> str:
        first_s = self.dropouts[0].at / self.channels[0].rate
        return f"about {self.dropped_samples} samples were dropped, the first at {first_s:.1f} s"


def record_take(route: Route, sound: Floats, level_db: float, *, fade_s: float, watch: Watch) -> Take:
    """`watch` is called several times a second, with the stream and the seconds that the sound has to go.

    A dropout ends the take there: to go on would only tire those who must sing or keep still.
    """
    playback = Playback(sound, route.rate, level_db, fade_s=fade_s, loop=False)
    with Duplex(route, playback, keep_s=len(sound) / route.rate) as stream:
        length = len(sound) + stream.delay
        while (done := stream.recorded) < length and not stream.dropouts:
            watch(stream, max(0, len(sound) - done) / route.rate)
            stream.wait_for(min(length, done + round(_REPORT_S * route.rate)))
        if done < length:
            watch(stream, 0)
            stream.fade_out()
    length = min(length, stream.recorded)
    return Take(
        [Audio(samples, route.rate) for samples in stream.heard(length, length).T],
        [dropout for dropout in stream.dropouts if dropout.at <= length],
    )
