#!/usr/bin/env bash
# Makes the published runs again: publishing/runs.sh VOICES [RUN]...
# VOICES holds the recordings that publishing/credits.md names. A run that is cut short resumes from the cache.
set -euo pipefail
voices=$(realpath "$1")
shift
cd "$(dirname "$0")/.."
PATH="$PWD/.venv/bin:$PATH"

everyone=$(sed -n 's/^\[extractors\.\([^].]*\)\]$/\1/p' images/*/manifest.toml | paste -sd,)
usual=praat,praat-filtered,harvest,dio,reaper,rapt,snack,egemaps,swiftf0,fcpe,pesto,gauge
probed=$usual,crepe,praat-cc,ninjal,ninjalx2,yang,xsx,yin
scored=$usual,pefac

compare() {
    pitchgauge compare "$@" --no-movie --out "$out" --overwrite
    gzip -nf9 "$out"/{curves,bound_curves,traces}.csv
}

probe() {
    pitchgauge probe "$@" --out "$out" --overwrite
    cp publishing/credits.md "$out/CREDITS.md"
}

# The references are other people's, so nothing that follows a recording in time is published.
score() {
    pitchgauge score "$voices/scored" --extractors "$scored" "$@" --out "$out" --overwrite
    rm -r "$out"/{tracks,references-as-read,viewer,disagreements.csv}
    cp publishing/credits.md "$out/CREDITS.md"
}

runs=(survey vibrato probe-speech probe-children probe-vowels probe-noise score score-noise)
for run in "${@:-${runs[@]}}"; do
    out=reports/published-$run
    case $run in
    survey) compare survey ;;
    vibrato) pitchgauge vibrato --extractors "$everyone" --out "$out" --overwrite ;;
    probe-speech) probe "$voices/scored/keele" --extractors "$probed" --minutes 1.25 ;;
    probe-children) probe "$voices/children" --extractors "$probed,praat:floor_hz=150" --minutes 0.6 ;;
    probe-vowels) probe "$voices/sustained" --extractors "$probed" --minutes 1 ;;
    probe-noise) probe "$voices/scored/keele" --extractors "$usual,ninjalx2" --minutes 1.25 --noise pink --noise-snr-db 10 ;;
    score) score ;;
    score-noise) score --noise pink --noise-snr-db 0 ;;
    *) echo "there is no run $run; choose from ${runs[*]}" >&2 && exit 2 ;;
    esac
    pitchgauge report "$out" --brief
done
