"""Run inside a chapter's kernel, after its last cell. A chapter may have rebound any global."""


def move_sliders():
    """JSON: each live slider's label, and the seconds that each of its moves took."""
    import gc
    import json
    import time

    import ipywidgets

    kinds = ipywidgets.FloatSlider, ipywidgets.FloatLogSlider, ipywidgets.IntSlider
    boxes = [box for box in gc.get_objects() if issubclass(type(box), ipywidgets.VBox)]
    results = []
    for box in (box for box in boxes if "adaptsync-control" in box._dom_classes):
        for slider in (child for child in box.children if isinstance(child, kinds)):
            original, times = slider.value, []
            for share in (0, 1 / 3, 2 / 3, 1):
                place = slider.min + share * (slider.max - slider.min)
                is_logarithmic = isinstance(slider, ipywidgets.FloatLogSlider)
                before, start = slider.value, time.perf_counter()
                slider.value = slider.base**place if is_logarithmic else place
                if slider.value != before:
                    times.append(time.perf_counter() - start)
            slider.value = original
            results.append((slider.description, times))
    return json.dumps(results)
