FROM pitchgauge-base:bookworm
COPY wheels /wheels
RUN python3 -m pip install --break-system-packages --no-index --no-deps --find-links /wheels --require-hashes -r /wheels/requirements.lock
COPY pitchkit /app/pitchkit
COPY pitchdsp /app/pitchdsp
COPY *.py hf0_bands.onnx manifest.toml /app/
RUN python3 /app/adapter.py --self-test
ENTRYPOINT ["python3", "/app/adapter.py"]
