package chart

import (
	"image/color"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Okabe and Ito's colours, which the colour-blind can tell apart too.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

var (
	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}}
	grey   = color.Gray{110}
	dashed = []vg.Length{5, 3}
	dotted = []vg.Length{1.5, 2}
)

// A pen is how one curve looks.
type pen struct {
	line  draw.LineStyle
	glyph draw.GlyphStyle
}

func penFor(i int) pen {
	c := palette[i%len(palette)]
	line := draw.LineStyle{Color: c, Width: 1.2}
	if i >= len(palette) {
		line.Dashes = []vg.Length{7, 2, 1.5, 2}
	}
	return pen{line, draw.GlyphStyle{Color: c, Radius: 2.3, Shape: shapes[i%len(shapes)]}}
}

// trace draws a line through the points, and names it in the legend.
func (p pen) trace(panel *plot.Plot, label string, points plotter.XYs) {
	line := &plotter.Line{XYs: points, LineStyle: p.line}
	thumbnails := []plot.Thumbnailer{line}
	if len(points) > 0 {
		panel.Add(line)
	}
	if p.glyph.Shape != nil {
		marks := &plotter.Scatter{XYs: points, GlyphStyle: p.glyph}
		if thumbnails = append(thumbnails, marks); len(points) > 0 {
			panel.Add(marks)
		}
	}
	if label != "" {
		panel.Legend.Add(sanitise(label), thumbnails...)
	}
}

// sanitise blanks the characters that XML cannot hold, and shortens text that would not fit.
func sanitise(text string) string {
	const longest = 70
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text))
	if len(runes) > longest {
		return string(runes[:longest]) + "..."
	}
	return string(runes)
}

func newPanel(title, x, y string) *plot.Plot {
	p := plot.New()
	sans := func(size font.Length) font.Font {
		return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	}
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = sanitise(title), sans(11), 4
	for axis, label := range map[*plot.Axis]string{&p.X: x, &p.Y: y} {
		axis.Label.Text, axis.Label.TextStyle.Font, axis.Label.Padding = sanitise(label), sans(10), 3
		axis.Tick.Label.Font, axis.Tick.Marker, axis.Padding = sans(9), plot.TickerFunc(roundTicks), 0
	}
	p.Legend.TextStyle.Font, p.Legend.Padding = sans(8.5), 1.5
	p.Legend.Left, p.Legend.XOffs, p.Legend.YOffs = true, 8, 6
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{222}, color.Gray{222}
	p.Add(grid)
	return p
}

func axisLabel(name string) string {
	switch name {
	case "ebn0":
		return "Eb/N0 (dB)"
	case "esn0":
		return "Es/N0 (dB)"
	}
	return name
}

// roundTicks marks up to ten multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const most = 10
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > most+0.5 {
			step *= factor
		}
	}
	first := math.Ceil(low/step - 1e-9)
	for i := 0.0; i <= most+1 && (first+i)*step <= high+step*1e-9; i++ {
		x := (first + i) * step
		ticks = append(ticks, plot.Tick{Value: min(max(x, low), high), Label: strconv.FormatFloat(x, 'g', 8, 64)})
	}
	return ticks
}

// decadeTicks labels each power of ten from low to high, which are powers of ten.
func decadeTicks(low, high float64) (ticks []plot.Tick) {
	for e := int(math.Round(math.Log10(low))); math.Pow10(e) <= high; e++ {
		label := "1e" + strconv.Itoa(e)
		if e == 0 {
			label = "1"
		}
		ticks = append(ticks, plot.Tick{Value: math.Pow10(e), Label: label})
		for m := 2.0; m < 10 && m*math.Pow10(e) < high; m++ {
			ticks = append(ticks, plot.Tick{Value: m * math.Pow10(e)})
		}
	}
	return ticks
}

// boundGlyph is an arrow down from a bar: the value lies somewhere below.
type boundGlyph struct{}

func (boundGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := style.Radius
	point := func(x, y vg.Length) vg.Point { return at.Add(vg.Point{X: x * r, Y: y * r}) }
	c.StrokeLines(draw.LineStyle{Color: style.Color, Width: 1},
		[]vg.Point{point(-1.3, 0), point(1.3, 0)}, []vg.Point{at, point(0, -3)}, []vg.Point{point(-1, -1.7), point(0, -3), point(1, -1.7)})
}
