package report

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/softflow-fec/softflow/runtime"
)

// Progress describes a point that is under way, in one line.
func Progress(result runtime.Result, shown []string, options runtime.Options) string {
	var parts []string
	for _, name := range shown {
		value, _ := result.Vars.Get(name)
		parts = append(parts, name+"="+printable(value))
	}
	if count := result.FewestErrors(); count.Frames > 0 {
		parts = append(parts, fmt.Sprintf("%d frames, %d errors, FER %s, %s Mb/s",
			count.Frames, count.FrameErrors, formatRate(count.FER(), count.FERInterval), formatSpeed(mbps(count, &result))))
	}
	if left, ok := timeLeft(result, options); ok {
		parts = append(parts, formatDuration(left)+" left")
	}
	return strings.Join(parts, "  ")
}

// timeLeft extrapolates to the nearest limit.
func timeLeft(result runtime.Result, options runtime.Options) (time.Duration, bool) {
	var done float64
	share := func(have, limit int64) {
		if limit > 0 {
			done = max(done, float64(have)/float64(limit))
		}
	}
	share(result.FewestErrors().FrameErrors*int64(max(options.Shard.Count, 1)), options.Stop.Errors)
	share(result.Next, options.Stop.Frames)
	share(int64(result.Elapsed), int64(options.Stop.Time))
	left := float64(result.Elapsed) * max(1/done-1, 0)
	return time.Duration(left), left < math.MaxInt64
}

// Status logs a point that is under way, with all that its blocks publish.
func Status(event *zerolog.Event, result runtime.Result, shown []string) {
	for _, name := range shown {
		value, _ := result.Vars.Get(name)
		event.Str("vars."+name, value)
	}
	event.Float64("seconds", math.Round(10*result.Elapsed.Seconds())/10)
	if count := result.FewestErrors(); count.Frames > 0 {
		event.Int64("frames", count.Frames).Int64("frame_errors", count.FrameErrors).Int64("bit_errors", count.BitErrors)
	}
	for _, gauge := range result.Gauges {
		event.Float64(gauge.Block+"."+gauge.Name, gauge.Value)
	}
	event.Msg("status")
}
