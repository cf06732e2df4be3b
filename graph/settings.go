package graph

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// settings returns the plan's Settings. Results are stored under them, so their
// wording must not change. Defaults and conversions are left out, so that a new
// parameter or a new number format does not separate a flow from its results.
func (c *compiler) settings() map[string]string {
	settings := map[string]string{"the random blocks' parameters": strings.ReplaceAll(c.point(), "\n", " ")}
	for _, b := range c.blocks {
		settings[b.Name+".type"] = b.Spec.Type
		for _, param := range b.Spec.Params {
			byDefault, _ := param.parse(param.Default) // the zero value if there is none
			if v := b.values[param.Name]; v.text != "" && (param.Default == "" || v != byDefault) {
				settings[b.Name+"."+param.Name] = v.text
			}
		}
		for _, e := range b.feeds {
			if e != nil {
				settings["the edge into "+e.target()] = e.source() + e.feedback.settings()
			}
		}
	}
	return settings
}

func (fb *feedback) settings() string {
	if fb == nil {
		return ""
	}
	text := fmt.Sprintf(", %d iterations", fb.iterations)
	if b := fb.until.block; b != nil {
		text += fmt.Sprintf(", until %s.%s", b.Name, b.Spec.Outputs[fb.until.output].Name)
	}
	if fb.periods > 1 {
		text += fmt.Sprintf(", %d periods", fb.periods)
	}
	return text + fb.nestingSettings()
}

// point names the sweep point by what the random blocks were given. So a pinned
// value draws the same numbers as a swept one, and two decoders meet the same
// noise. Defaults are left out, so that a new parameter does not change old results.
func (c *compiler) point() string {
	var lines []string
	for _, b := range c.blocks {
		for name := range maps.Keys(b.given) {
			if b.Spec.Random && b.given[name].value != "" {
				lines = append(lines, fmt.Sprintf("%s.%s=%s", b.Name, name, b.values[name].text))
			}
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}
