"""The Sea state view, with the charts of seas, reflection and free decay."""
