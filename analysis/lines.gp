# Draws one panel with a line for each engine. The two arguments name its tables:
#   the points on the lines, with the columns engine, x and y;
#   the range of each point, with the columns engine, x, low, high and is_noisy.
# A thin upright line shows each range. A point that is too noisy to compare is left off its
# engine's line, and is a ? at its fastest time. A run with refusals is a cross at the panel's top.

# Earlier engines get wider lines, so that a later one on the same points cannot hide them.
extra_width(engine) = (|engines| - engine) / real(|engines|)
doubt_font = sprintf(",%f", 1.4 * text_size)
set clip two
set y2range [0:1]

plot for [each = 1:|engines|] ARG1 using "x":(only_if(column("engine") == each, column("y"))) \
        with linespoints linewidth 1.5 + 2.5 * extra_width(each) pointsize 0.9 + 0.6 * extra_width(each) \
        linecolor rgb colour(engines[each]) pointtype marker(engines[each]) title engines[each], \
    for [each = 1:|engines|] ARG2 \
        using "x":(only_if(column("engine") == each, column("low"))):(0):(column("high") - column("low")) \
        with vectors nohead linewidth 1.2 linecolor rgb colour(engines[each]) notitle, \
    for [each = 1:|engines|] ARG2 \
        using "x":"low":(column("engine") == each && column("is_noisy") == 1 ? "?" : "") \
        with labels font doubt_font textcolor rgb colour(engines[each]) notitle, \
    for [each = 1:|engines|] $crosses using "x":(only_if(column("engine") == each, column("height"))) axes x1y2 \
        with points pointtype 2 pointsize 1.4 linewidth 2.5 linecolor rgb colour(engines[each]) notitle
