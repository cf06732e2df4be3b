// Package chart draws results: error rates with their intervals, the means of
// probes, and EXIT charts.
package chart

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/softflow-fec/softflow/internal/paths"
	"github.com/softflow-fec/softflow/runtime"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure says what to draw.
type Figure struct {
	Title string
	Sets  []Set
	// X is the variable on the horizontal axis, or "iteration". By default it is
	// ebn0 if that varies, else the number that varies most.
	X string
	// Rate is ber, fer, or both for two panels.
	Rate       string
	Uncoded    bool
	References []Reference
	// Warn, if set, hears of results that the figure leaves out.
	Warn func(message string)
}

// Set is the results of one file. Its name labels its curves.
type Set struct {
	Name    string
	Results []runtime.Result
}

// The size of one panel.
const (
	width  = 13 * vg.Centimeter
	height = 11 * vg.Centimeter
)

// Check reports why the figure could not be saved, so that a long run does not find
// out only at its end. expected may be nil, or results that have no counts yet.
func (f Figure) Check(path string, expected []runtime.Result) error {
	if _, err := newCanvas(path, 1); err != nil {
		return err
	}
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("there is no folder %s for the plot", filepath.Dir(path))
	}
	if expected == nil {
		return nil
	}
	var trial Set
	for _, r := range expected {
		r.Counts, r.Means = slices.Clone(r.Counts), slices.Clone(r.Means)
		for i := range r.Counts {
			r.Counts[i].Frames, r.Counts[i].Bits = 1, 1
		}
		for i := range r.Means {
			r.Means[i].Frames = 1
		}
		trial.Results = append(trial.Results, r)
	}
	f.Sets = []Set{trial}
	_, err := f.panels()
	return err
}

func newCanvas(path string, panels int) (vg.CanvasWriterTo, error) {
	w := width * vg.Length(panels)
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return vgsvg.New(w, height), nil
	case ".png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, height), vgimg.UseDPI(150))}, nil
	case ".pdf":
		return vgpdf.New(w, height), nil
	}
	return nil, fmt.Errorf("a plot's name must end in .svg, .png or .pdf, and %s does not", path)
}

// Save draws the figure in the format that the path's extension names.
func (f Figure) Save(path string) error {
	panels, err := f.panels()
	if err != nil {
		return err
	}
	canvas, err := newCanvas(path, len(panels))
	if err != nil {
		return err
	}
	const margin = 3 * vg.Millimeter
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 2 * margin, PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin}
	for i, area := range plot.Align([][]*plot.Plot{panels}, tiles, draw.New(canvas))[0] {
		panels[i].Draw(area)
	}
	var picture bytes.Buffer
	if _, err := canvas.WriteTo(&picture); err != nil {
		return err
	}
	return paths.Replace(paths.File{Path: path, Data: picture.Bytes()})
}

func (f Figure) panels() ([]*plot.Plot, error) {
	samples := f.samples()
	if len(samples) == 0 {
		return nil, errors.New("there is nothing to plot; the flow needs a counter or a probe that has seen a frame")
	}
	counted := slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return s.count == nil })
	if len(counted) > 0 {
		return f.ratePanels(counted)
	}
	if slices.ContainsFunc(samples, func(s sample) bool { return s.meter == exitCurves[0] }) {
		return f.exitPanel(samples)
	}
	return f.probePanel(samples)
}
