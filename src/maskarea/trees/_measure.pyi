from maskarea.trees._segments import Segments

class MeasureTree(Segments):
    @property
    def measure(self) -> int: ...
