# The record types of GDSII.

cdef enum:
    HEADER = 0x00
    BGNLIB = 0x01
    LIBNAME = 0x02
    UNITS = 0x03
    ENDLIB = 0x04
    BGNSTR = 0x05
    STRNAME = 0x06
    ENDSTR = 0x07
    BOUNDARY = 0x08
    PATH = 0x09
    SREF = 0x0A
    AREF = 0x0B
    TEXT = 0x0C
    LAYER = 0x0D
    DATATYPE = 0x0E
    WIDTH = 0x0F
    XY = 0x10
    ENDEL = 0x11
    SNAME = 0x12
    COLROW = 0x13
    NODE = 0x15
    TEXTTYPE = 0x16
    PRESENTATION = 0x17
    STRING = 0x19
    STRANS = 0x1A
    MAG = 0x1B
    ANGLE = 0x1C
    REFLIBS = 0x1F
    FONTS = 0x20
    PATHTYPE = 0x21
    GENERATIONS = 0x22
    ATTRTABLE = 0x23
    STYPTABLE = 0x24
    STRTYPE = 0x25
    ELFLAGS = 0x26
    ELKEY = 0x27
    NODETYPE = 0x2A
    PROPATTR = 0x2B
    PROPVALUE = 0x2C
    BOX = 0x2D
    BOXTYPE = 0x2E
    PLEX = 0x2F
    BGNEXTN = 0x30
    ENDEXTN = 0x31
    TAPENUM = 0x32
    TAPECODE = 0x33
    STRCLASS = 0x34
    FORMAT = 0x36
    MASK = 0x37
    ENDMASKS = 0x38
    LIBDIRSIZE = 0x39
    SRFNAME = 0x3A
    LIBSECUR = 0x3B
    # What Raith's electron-beam software adds.
    RAITH_CURVE = 0x56
    RAITH_FBMS_PATH = 0x58
    RAITH_MBMS_PATH = 0x5A
    RAITH_PXX_DATA = 0x62


cdef inline bint is_raith_element(int kind) noexcept nogil:
    return kind in (RAITH_CURVE, RAITH_FBMS_PATH, RAITH_MBMS_PATH)


cdef inline bint is_library_note(int kind) noexcept nogil:
    """Whether a record belongs outside cells and says nothing about geometry."""
    return kind in (
        HEADER, BGNLIB, LIBNAME, REFLIBS, FONTS, GENERATIONS, ATTRTABLE, STYPTABLE, TAPENUM, TAPECODE, FORMAT, MASK,
        ENDMASKS, LIBDIRSIZE, SRFNAME, LIBSECUR,
    )


cdef inline bint is_element_note(int kind) noexcept nogil:
    """Whether a record belongs inside an element and says nothing about geometry."""
    return kind in (PRESENTATION, ELFLAGS, ELKEY, PLEX, PROPATTR, PROPVALUE)
