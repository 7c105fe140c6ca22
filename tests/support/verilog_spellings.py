"""One design, written in Verilog in a random one of many legal ways."""

from support.designs import CELLS

WRAPPERS = """
module pick_{cell} #(parameter FIRST = 0) (input [1:0] i, output o);
  {cell} g(.{a}(i[FIRST]), .{b}(i[1 - FIRST]), .{y}(o));
endmodule
module {upper}(i, o);
  parameter CROSSED = 0;
  input [0:1] i; output o;
  generate if (CROSSED) begin : crossed {cell} g(.{a}(i[1]), .{b}(i[0]), .{y}(o)); end
  else begin : straight {cell} g(.{a}(i[0]), .{b}(i[1]), .{y}(o)); end endgenerate
endmodule
module outer_{cell}(input p, q, output r); pick_{cell} inner(.i({{q, p}}), .o(r)); endmodule
module joined_{cell}(.ins({{p, q}}), .out(r)); input p, q; output r; {cell} g(.{a}(p), .{b}(q), .{y}(r)); endmodule
"""
LIBRARIES = (
    "module {cell}({pins}); inout {pins}; endmodule",
    "(* blackbox *) module {cell}({pins}); inout {pins}; always @* ; endmodule",
    "`celldefine\nmodule {cell}({pins}); inout {pins}; nand ({pins}); endmodule\n`endcelldefine",
    "module {cell}({pins}); inout {pins}; {cell}_func f({pins}); endmodule\n"
    "module {cell}_func({pins}); inout {pins}; not ({pins}); endmodule",
)


class Speller:
    def __init__(self, design, rng):
        self.design, self.rng = design, rng
        self.library = rng.choice([None, *LIBRARIES])
        self.lines, self.wrapped = [], set()
        nets = {net for _, pins in design.instances.values() for net in pins.values()}
        self.nets = {port: port for port in design.ports}
        self.nets |= {net: self._declared(net) for net in sorted(nets - set(design.ports))}

    def _declared(self, net):
        low = self.rng.randrange(-3, 4)
        declaration, spelling = self.rng.choice(
            [
                (f"tran ({net}, {net}_);", net),  # both are implicit
                (f"wire {net}, {net.upper()};", net.upper()),
                (f"wire \\{net}/(x);//[3] ;", f"\\{net}/(x);//[3] "),
                (f"wire [{low + 2}:{low}] {net};", f"{net}[{low + 1}]"),
                (f"tri [{low}:{low + 3}] {net};", f"{net}[{low + 2} -: 1]"),
                (f"wire [1:0] {net} [0:2];", f"{net}[2][$clog2(2)]"),
                (f"if (1) begin : in_{net} wire w; end", f"in_{net}.w"),
                (f"`define {net}(k) {net}_``k\nwire {net}_7;", f"`{net}(7)"),
            ]
        )
        self.lines.append(declaration)
        return spelling

    def _net(self, net):
        """The net itself, or a new one that is joined to it."""
        net, new = self.nets[net], f"j{len(self.lines)}"
        joins = [
            f"assign {new} = {net};",
            f"wire {new} = {{1{{{net}}}}};",
            f"tran ({new}, {net});",
            f"wire {new}, {new}_; assign {{{new}, {new}_}} = $signed({net});",
        ]
        if self.rng.random() < 0.7:
            return net
        self.lines.append(self.rng.choice(joins))
        return new

    def _instance(self, name, cell, pins):
        nets = [self._net(net) for net in pins.values()]
        named = self.rng.sample([f".{pin}({net})" for pin, net in zip(pins, nets, strict=True)], len(nets))
        plain = f"{cell} {name} ({', '.join(named)});"
        ways = [plain, f'(* src = "blackbox.v:1" *) {plain}', f"`ifdef NO\n{cell} no();\n`else\n{plain}\n`endif"]
        ways += [f"{cell} {name} ({', '.join(nets)});"] * bool(self.library)
        if len(nets) < 3 or self.rng.random() < 0.3:
            return self.rng.choice(ways)
        self.wrapped.add(cell)
        a, b, y = nets
        return self.rng.choice(
            [
                f"pick_{cell} {name}({{{b}, {a}}}, {y});",
                f"pick_{cell} #(1) {name}({{{a}, {b}}}, {y});",
                f"pick_{cell} {name}(.i({{{a}, {b}}}), .o({y})); defparam {name}.FIRST = 1;",
                f"{cell.upper()} #(.CROSSED(1)) {name}({{{b}, {a}}}, {y});",
                f"{cell.upper()} {name}({{{a}, {b}}}, {y});",
                f"outer_{cell} {name}({a}, {b}, {y});",
                f"outer_{cell} {name}({b}, {a}, {y}); defparam {name}.inner.FIRST = 1;",
                f"joined_{cell} {name}(.out({y}), .ins({{{a}, {b}}}));",
            ]
        )

    def _twins(self, name, cell, first, second):
        buses = {pin: f"{{{self._net(first[pin])}, {self._net(second[pin])}}}" for pin in first}
        if self.rng.random() < 0.5:
            bounds = self.rng.choice(["1:0", "0:1", "5:4"])
            return f"{cell} {name} [{bounds}] ({', '.join(f'.{pin}({bus})' for pin, bus in buses.items())});"
        wires = " ".join(f"wire [1:0] {name}_{pin} = {bus};" for pin, bus in buses.items())
        pins = ", ".join(f".{pin}({name}_{pin}[k])" for pin in buses)
        return f"{wires} for (genvar k = 0; k < 2; k++) begin : {name} {cell} g({pins}); end"

    def text(self):
        left = dict(self.design.instances)
        while left:
            name, (cell, pins) = left.popitem()
            twin = next((other for other in left if left[other][0] == cell), None)
            if twin and self.rng.random() < 0.2:
                self.lines.append(self._twins(name, cell, pins, left.pop(twin)[1]))
            else:
                self.lines.append(self._instance(name, cell, pins))
        ports = ", ".join(self.design.ports)
        header = self.rng.choice([f"module top({ports}); inout {ports};", f"module top(inout {ports});"])
        modules = ["\n".join([header, *self.lines, "endmodule"])]
        for cell in sorted(self.wrapped):
            modules.append(WRAPPERS.format(cell=cell, upper=cell.upper(), **dict(zip("aby", CELLS[cell], strict=True))))
        if self.library:
            modules += [self.library.format(cell=cell, pins=", ".join(pins)) for cell, pins in CELLS.items() if pins]
        self.rng.shuffle(modules)
        return "\n".join(modules)
