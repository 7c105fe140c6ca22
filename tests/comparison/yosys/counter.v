// The design of which make.ys writes flat.v and hierarchical.v. In this folder: yosys -q make.ys
module stage #(parameter WIDTH = 1) (input clk, input [WIDTH-1:0] step, output reg [WIDTH-1:0] sum);
  always @(posedge clk) sum <= sum + step;
endmodule

module top(input clk, input [2:0] step, output [2:0] low, output [0:1] high, output same, echo);
  stage #(3) first(.clk(clk), .step(step), .sum(low));
  stage #(2) second(.clk(clk), .step({low[2], step[0]}), .sum(high));
  assign same = low[1:0] == high;
  assign echo = step[1];
endmodule
