# Runs one image by hand, on files in the current folder. `make images` builds them.
#   docker compose run --rm praat in.wav out.csv
#   docker compose run --rm world --set extractor=dio in.wav out.csv

x-sealed: &sealed
  network_mode: none
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges"]
  pids_limit: 128
  mem_limit: 4g
  tmpfs: ["/tmp:exec,mode=1777"]
  environment: { HOME: /tmp, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" }
  volumes: ["${PWD:-.}:/data"]
  working_dir: /data
  # Compose cannot ask who is calling, and a shell does not export UID. See docs/running.md.
  user: "${PITCHGAUGE_USER:-0:0}"
  cap_add: [DAC_OVERRIDE]  # lets root write into your folder; any other user gets no capability

services:
  classic: { <<: *sealed, image: "pitchgauge-classic:latest" }
  covarep: { <<: *sealed, image: "pitchgauge-covarep:latest" }
  crepe: { <<: *sealed, image: "pitchgauge-crepe:latest" }
  egemaps: { <<: *sealed, image: "pitchgauge-egemaps:latest" }
  essentia: { <<: *sealed, image: "pitchgauge-essentia:latest" }
  fcpe-pesto: { <<: *sealed, image: "pitchgauge-fcpe-pesto:latest" }
  gauge: { <<: *sealed, image: "pitchgauge-gauge:latest" }
  hf0: { <<: *sealed, image: "pitchgauge-hf0:latest" }
  librosa: { <<: *sealed, image: "pitchgauge-librosa:latest" }
  ninjal: { <<: *sealed, image: "pitchgauge-ninjal:latest" }
  opensmile: { <<: *sealed, image: "pitchgauge-opensmile:latest" }
  praat: { <<: *sealed, image: "pitchgauge-praat:latest" }
  reaper: { <<: *sealed, image: "pitchgauge-reaper:latest" }
  snack: { <<: *sealed, image: "pitchgauge-snack:latest" }
  straight: { <<: *sealed, image: "pitchgauge-straight:latest" }
  swiftf0: { <<: *sealed, image: "pitchgauge-swiftf0:latest" }
  symmetry: { <<: *sealed, image: "pitchgauge-symmetry:latest" }
  voicebox: { <<: *sealed, image: "pitchgauge-voicebox:latest" }
  world: { <<: *sealed, image: "pitchgauge-world:latest" }
  xsx: { <<: *sealed, image: "pitchgauge-xsx:latest" }
  yaapt: { <<: *sealed, image: "pitchgauge-yaapt:latest" }
  yang: { <<: *sealed, image: "pitchgauge-yang:latest" }
