FROM pitchgauge-base:bookworm
ENTRYPOINT ["python3", "/app/adapter.py"]
COPY wheels /wheels
RUN python3 -m pip install --break-system-packages --no-compile --no-index --no-deps --find-links /wheels --require-hashes -r /wheels/requirements.lock
COPY kit *.py *.tcl manifest.toml /app/
RUN python3 /app/adapter.py --self-test
