package recording

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"text/tabwriter"
)

// Format returns the result as a table, csv or json. The command comes last, if there is one.
// Nothing that it writes to can fail.
func (r Result) Format(format string) string {
	var text strings.Builder
	switch format {
	case "json":
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false)
		_ = encoder.Encode(r.asJSON())
	case "csv":
		rows := [][]string{{"property", "value", "guess", "evidence"}}
		for _, f := range r.Findings {
			rows = append(rows, []string{f.Property, f.Value, strconv.FormatBool(f.Guess), f.Evidence})
		}
		rows = append(rows, []string{"certainty", r.Certainty.String(), "false", r.searched()}, []string{"command", r.Command(), "false", ""})
		_ = csv.NewWriter(&text).WriteAll(rows)
	default:
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		_, _ = fmt.Fprintln(table, "property\tvalue\tevidence")
		for _, f := range r.Findings {
			if f.Guess {
				f.Value += " (a guess)"
			}
			_, _ = fmt.Fprintf(table, "%s\t%s\t%s\n", f.Property, cmp.Or(f.Value, "not found"), f.Evidence)
		}
		_, _ = fmt.Fprintf(table, "certainty\t%v\t%s\n", r.Certainty, r.searched())
		_ = table.Flush()
		if command := r.Command(); command != "" {
			text.WriteString("\n" + command + "\n")
		}
	}
	return text.String()
}

func (r Result) searched() string { return fmt.Sprintf("%d values were searched", r.Values) }

type jsonFinding struct {
	Property string `json:"property"`
	Value    string `json:"value"`
	Evidence string `json:"evidence"`
	Guess    bool   `json:"guess"`
}

type jsonResult struct {
	Certainty string            `json:"certainty"`
	Values    int64             `json:"values"`
	Findings  []jsonFinding     `json:"findings"`
	Flow      string            `json:"flow"`
	Vars      map[string]string `json:"vars"`
	Command   string            `json:"command"`
}

func (r Result) asJSON() jsonResult {
	flow, vars := r.Flow()
	j := jsonResult{r.Certainty.String(), r.Values, []jsonFinding{}, flow, map[string]string{}, r.Command()}
	for _, f := range r.Findings {
		j.Findings = append(j.Findings, jsonFinding(f))
	}
	for _, v := range vars {
		j.Vars[v.Name] = v.Value
	}
	return j
}
