from maskarea.tiling.drawing import NetFragments

class NetDrawing:
    def flatten(self, most: int) -> NetFragments | None: ...
