package identify

import (
	"cmp"
	"math"
	"slices"
)

const (
	// window is the number of bits that must repeat for a distance to be noticed.
	window = minMarker
	// The bounds on the bits from one unknown marker to the next.
	minPeriod, maxPeriod = 80, 1<<16 - 1
	// So many distances are tried, and in each so many constant fields.
	triedPeriods, triedFields = 6, 3
	// leastEvidence is how many bits must repeat in all. A recording of noise has fewer than
	// 2^48 combinations of a place and a distance.
	leastEvidence = 72
)

// A pattern is what repeats at a fixed distance in a reading.
type pattern struct {
	reading
	period, repeats int
	// fields are the runs of bits that are the same in every period, the likeliest marker first.
	fields [][]byte
}

// steadiest returns the pattern that repeats most often in any reading, or else best.
func steadiest(best pattern, levels []byte, masks [][]byte) pattern {
	for r := range readings(levels, masks) {
		for _, period := range commonDistances(r.bits) {
			end, repeats := longestChain(r.bits, period)
			if repeats <= max(best.repeats, 1) {
				continue
			}
			if fields := constantFields(r.bits, end-repeats*period, period, repeats); len(fields) > 0 {
				best = pattern{r.clone(), period, repeats, fields}
			}
		}
	}
	return best
}

// commonDistances returns those at which a window of bits recurs more often than in random bits.
func commonDistances(bits []byte) (distances []int) {
	var latest [1 << window]int32
	var counts [maxPeriod + 1]int32
	var word uint16
	for i, bit := range bits {
		word = word<<1 | uint16(bit)
		counts[min(i-int(latest[word]), maxPeriod)]++
		latest[word] = int32(i)
	}
	// Windows overlap, so chance recurrences come in runs, which triples their variance.
	mean := float64(len(bits)) / (1 << window)
	chance := int32(float64(mean) + float64(7*math.Sqrt(3*mean)) + 1)
	for distance := minPeriod; distance < maxPeriod; distance++ {
		if counts[distance] > chance {
			distances = append(distances, distance)
		}
	}
	slices.SortStableFunc(distances, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	return distances[:min(len(distances), triedPeriods)]
}

// longestChain returns the end of the window that recurs most often in a row at a distance.
func longestChain(bits []byte, period int) (end, repeats int) {
	chains := make([]int, period) // by position in the period
	run, column := 0, 0
	for i := period; i < len(bits); i++ {
		run = (run + 1) & (int(bits[i]^bits[i-period]) - 1)
		if chains[column]++; run < window {
			chains[column] = 0
		} else if chains[column] > repeats {
			end, repeats = i, chains[column]
		}
		if column++; column == period {
			column = 0
		}
	}
	return end, repeats
}

// constantFields folds the periods round a chain that starts at first, and returns the runs of
// constant bits. A marker follows data or check bytes, so those after the most others come first.
func constantFields(bits []byte, first, period, repeats int) [][]byte {
	const varies = 2
	columns := make([]byte, period)
	for column := range columns {
		var counts [2]int
		for i := first + column - period/2; i <= first+column-period/2+repeats*period; i += period {
			if i >= 0 && i < len(bits) {
				counts[bits[i]]++
			}
		}
		if columns[column] = varies; min(counts[0], counts[1]) <= (repeats-3)/8 {
			columns[column] = byte(max(cmp.Compare(counts[1], counts[0]), 0))
		}
	}
	start := slices.Index(columns, varies)
	if start < 0 {
		return nil // nothing shows where a frame begins
	}
	columns = slices.Concat(columns[start+1:], columns[:start+1])
	type field struct{ from, to, after int }
	var fields []field
	for from := 0; from < period; {
		to := from + slices.Index(columns[from:], varies)
		if to-from >= minMarker && (to-from)*repeats >= leastEvidence {
			fields = append(fields, field{from: from, to: to})
		}
		from = to + 1
	}
	for i := range fields {
		fields[i].after = (fields[i].from - fields[(i+len(fields)-1)%len(fields)].to + period) % period
	}
	slices.SortStableFunc(fields, func(a, b field) int { return cmp.Compare(b.after, a.after) })
	var runs [][]byte
	for _, f := range fields[:min(len(fields), triedFields)] {
		runs = append(runs, columns[f.from:f.to])
	}
	return runs
}

// candidates lists the markers that a pattern allows, the likeliest first. A field may go on into
// a frame's header, and may start a few bits early by chance. Frames are whole bytes.
func (p pattern) candidates() (markers [][]byte) {
	const usual, early = 32, 3
	for _, field := range p.fields {
		var lengths []int
		for n := min(len(field), maxMarker); n >= minMarker; n-- {
			if n%4 == 0 && (p.period-n)%8 == 0 {
				lengths = append(lengths, n)
			}
		}
		if len(field) > maxMarker+early && slices.Contains(lengths, usual) {
			lengths = append([]int{usual}, lengths...)
		}
		for offset := 0; offset <= early; offset++ {
			for _, n := range lengths {
				if offset+n <= len(field) {
					markers = append(markers, field[offset:][:n])
				}
			}
		}
	}
	for _, marker := range markers { // as they were before the loop
		inverse := make([]byte, len(marker))
		for i, bit := range marker {
			inverse[i] = bit ^ 1
		}
		markers = append(markers, inverse)
	}
	return markers
}

// periodic drops the sightings that have no other a period away, as a short marker has many.
func (m markers) periodic(period int) markers {
	all := m.sightings
	has := func(at int) bool {
		_, found := slices.BinarySearchFunc(all, at, func(s sighting, at int) int { return cmp.Compare(s.at, at) })
		return found
	}
	m.sightings = slices.DeleteFunc(slices.Clone(all), func(s sighting) bool { return !has(s.at-period) && !has(s.at+period) })
	return m
}

// withAnyMarker completes a report with the marker that a pattern suggests. It returns the report as
// it is if there is none.
func withAnyMarker(r Report, p pattern) Report {
	const judgedFrames = 8
	var best markers
	var bestFit outerFit
	bestChoices := len(randomisers) + 1
	for _, marker := range p.candidates() {
		m := findMarkers(p.reading, marker).periodic(p.period)
		length := (p.period - len(marker)) / 8
		if len(m.sightings) < 2 || m.spacing().bytes != length {
			continue
		}
		few := m
		few.sightings = m.sightings[len(m.sightings)/2:]
		few.sightings = few.sightings[:min(len(few.sightings), judgedFrames)]
		// Only the right end of the marker puts the code and the randomiser in step.
		fit, choices := findOuterCode(few, length), len(byContents(randomisers, m.frames(length, contentFrames/4)))
		if cmp.Or(fit.compare(bestFit), cmp.Compare(bestChoices, choices)) > 0 {
			best, bestFit, bestChoices = m, fit, choices
		}
	}
	if best.marker == nil {
		return r
	}
	s := best.spacing()
	outer := findOuterCode(best, s.bytes)
	r.noteMarker(best)
	doubt := "it may be inverted"
	if outer.decoded == 0 {
		doubt += ", or take in the start of a constant header"
		if r.Link.Code == "none" {
			doubt += ", or be the marker's code bits under an unknown code"
		}
	}
	r.guess("marker", r.Link.Marker, "these bits recur %d times in a row; %s", p.repeats, doubt)
	if r.noteFrames(best, s, outer); outer.decoded == 0 {
		r.Certainty = min(r.Certainty, Likely)
	}
	return r
}
