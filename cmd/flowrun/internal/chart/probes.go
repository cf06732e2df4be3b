package chart

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// The names that an EXIT chart looks for: the variable that holds the a priori
// information, and the probes of the two curves and of the trajectory.
const exitPrior = "prior"

var (
	exitCurves     = [2]string{"exit1", "exit2"}
	exitTrajectory = [2]string{"path1", "path2"}
)

func (c curve) means() (points plotter.XYs) {
	for _, s := range c.samples {
		if !math.IsInf(s.mean, 0) && !math.IsNaN(s.mean) {
			points = append(points, plotter.XY{X: s.x, Y: s.mean})
		}
	}
	return points
}

func (f Figure) probePanel(samples []sample) ([]*plot.Plot, error) {
	x, err := f.axis(samples)
	if err != nil {
		return nil, err
	}
	curves, err := f.curves(samples, x)
	if err != nil {
		return nil, err
	}
	f.warnOfOmissions(curves, x)
	panel := newPanel(f.Title, axisLabel(x), "mean")
	panel.Legend.Top, panel.Legend.YOffs = true, -6
	for i, c := range curves {
		penFor(i).trace(panel, c.label, c.means())
	}
	return []*plot.Plot{panel}, nil
}

// exitPanel mirrors the second decoder's curve, whose output is the first's input.
func (f Figure) exitPanel(samples []sample) ([]*plot.Plot, error) {
	if _, numeric := distinctValues(samples, exitPrior); !numeric {
		return nil, errors.New("an EXIT chart needs the priors' information in a variable named " + exitPrior)
	}
	ofMeter := func(meter string) []sample {
		return slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.meter != meter })
	}
	firsts, err := f.curves(ofMeter(exitCurves[0]), exitPrior)
	if err != nil {
		return nil, err
	}
	label := f.labeller(ofMeter(exitCurves[0]), exitPrior)
	panel := newPanel(f.Title, "information into the first decoder, out of the second", "information out of the first, into the second")
	panel.Legend.Left, panel.Legend.XOffs = false, -8
	for i, first := range firsts {
		atSameSettings := func(meter string) []sample {
			return slices.DeleteFunc(ofMeter(meter), func(s sample) bool { return s.set != first.samples[0].set || label(s) != first.label })
		}
		p := pen{line: penFor(i).line}
		if p.trace(panel, "", first.means()); len(firsts) > 1 {
			p.trace(panel, first.label, nil)
		}
		if second := atSameSettings(exitCurves[1]); len(second) > 0 {
			curves, err := f.curves(second, exitPrior)
			if err != nil {
				return nil, err
			}
			mirrored := curves[0].means()
			for i, point := range mirrored {
				mirrored[i] = plotter.XY{X: point.Y, Y: point.X}
			}
			p.line.Dashes = dashed
			p.trace(panel, "", mirrored)
		}
		p.line.Dashes, p.line.Width = nil, 0.5
		p.trace(panel, "", staircase(byIteration(atSameSettings(exitTrajectory[0])), byIteration(atSameSettings(exitTrajectory[1]))))
	}
	panel.Legend.Add("first decoder", &plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: 1.2}})
	panel.Legend.Add("second decoder", &plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: 1.2, Dashes: dashed}})
	panel.Legend.Add("measured trajectory", &plotter.Line{LineStyle: draw.LineStyle{Color: grey, Width: 0.5}})
	panel.X.Min, panel.X.Max, panel.Y.Min, panel.Y.Max = 0, 1, 0, 1
	return []*plot.Plot{panel}, nil
}

// byIteration returns each iteration's mean over the points, since every point
// measures the same trajectory again.
func byIteration(samples []sample) (means []float64) {
	for iteration := 1; ; iteration++ {
		var sum, n float64
		for _, s := range samples {
			if s.iteration == iteration {
				sum, n = sum+s.mean, n+1
			}
		}
		if n == 0 {
			return means
		}
		means = append(means, sum/n)
	}
}

func staircase(first, second []float64) plotter.XYs {
	steps := plotter.XYs{{}}
	for i := range min(len(first), len(second)) {
		steps = append(steps, plotter.XY{X: steps[len(steps)-1].X, Y: first[i]}, plotter.XY{X: second[i], Y: first[i]})
	}
	return steps
}
