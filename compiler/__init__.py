"""From C or ILOC to checked, allocated code. `pipeline.py` lists the stages."""
