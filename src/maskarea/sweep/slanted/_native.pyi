from enum import IntEnum

class Meeting(IntEnum):
    APART = 0
    IN_POINT = 1
    ALONG_EDGE = 2
    IN_AREA = 3
