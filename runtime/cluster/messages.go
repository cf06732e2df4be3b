package cluster

import (
	"time"

	"github.com/softflow-fec/softflow/runtime/internal/stored"
)

// protocol rises with any change to the messages that an older side could misread.
const protocol = 1

// An envelope is the part of a job that every version can read, so that a worker of
// any version can refuse the job.
type envelope struct {
	Protocol   int    `msgpack:"protocol"`
	Arithmetic int    `msgpack:"arithmetic"` // see version.Results
	Software   string `msgpack:"software"`
	ID         int64  `msgpack:"id"`
}

func envelopeOf(job []byte) (envelope, error) {
	var outer struct {
		Envelope envelope `msgpack:"envelope"`
	}
	err := stored.Unmarshal(job, &outer)
	return outer.Envelope, err
}

// A job asks for the frames from From.Next up to End. The answer's subject ends in the
// same token as the job's.
type job struct {
	Envelope envelope    `msgpack:"envelope"`
	Flow     string      `msgpack:"flow"`
	Source   string      `msgpack:"source"`
	Vars     stored.Vars `msgpack:"vars"`
	// Fingerprint is that of the plan. The worker's own blocks must give the same.
	Fingerprint string       `msgpack:"fingerprint"`
	Seed        uint64       `msgpack:"seed"`
	From        stored.Tally `msgpack:"from"`
	End         int64        `msgpack:"end"`
	// Errors, if not 0, stops the job at the frame that reaches so many frame errors.
	Errors int64 `msgpack:"errors"`
}

type answer struct {
	ID int64 `msgpack:"id"`
	// Worker names one core of one process.
	Worker string       `msgpack:"worker"`
	Tally  stored.Tally `msgpack:"tally"`
	// Seconds is the time that the job took.
	Seconds float64     `msgpack:"seconds"`
	Blocks  []blockTime `msgpack:"blocks"`
	// Error is why the tally ends early, or why the job was refused.
	Error string `msgpack:"error,omitempty"`
}

type blockTime struct {
	Block string        `msgpack:"block"`
	Type  string        `msgpack:"type"`
	Calls int64         `msgpack:"calls"`
	Time  time.Duration `msgpack:"nanoseconds"`
}
