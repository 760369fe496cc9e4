FROM pitchgauge-base:bookworm
COPY wheels /wheels
RUN python3 -m pip install --break-system-packages --no-index --no-deps --find-links /wheels --require-hashes -r /wheels/requirements.lock
COPY pitchkit /app/pitchkit
COPY gauge_f0 /app/gauge_f0
COPY *.py manifest.toml /app/
RUN python3 /app/adapter.py --self-test
ENTRYPOINT ["python3", "/app/adapter.py"]
