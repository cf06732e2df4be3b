// Package cluster spreads a simulation over many machines. A coordinator puts
// ranges of frames on a NATS JetStream work queue, and counts the workers'
// answers in order. An answer depends only on its range, so it does not matter
// who computes one, or how often.
package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"
)

const (
	jobStream      = "SOFTFLOW_JOBS"
	jobSubjects    = "softflow.jobs."
	answerStream   = "SOFTFLOW_ANSWERS"
	answerSubjects = "softflow.answers."
	workersName    = "workers"

	// A job goes to another worker once its worker has been silent for ackWait.
	ackWait = 4 * time.Second
	// requestTimeout bounds one exchange with the server, and retryPause separates attempts.
	requestTimeout = 2 * time.Second
	retryPause     = 200 * time.Millisecond
	// jobLifetime is how long the server keeps the jobs of a dead coordinator.
	jobLifetime = 24 * time.Hour
	// firstReminder is how long a wait lasts before the user is told its cause, and the
	// least time until the next such message.
	firstReminder = 10 * time.Second

	// The oldest server supported is the first that can create a consumer by name.
	oldestMajor, oldestMinor = 2, 9
)

// A queue is a connection to the server, which reconnects whenever it is lost.
type queue struct {
	connection *nats.Conn
	js         jetstream.JetStream
	log        *zerolog.Logger
	// denied is cancelled once the server has refused permission for a subject. The server
	// reports that asynchronously, and leaves the request itself unanswered.
	denied context.Context
}

func connect(ctx context.Context, address string, log *zerolog.Logger) (*queue, error) {
	if strings.TrimSpace(address) == "" {
		return nil, errors.New("the cluster has no address; give its NATS server as nats://HOST:4222")
	}
	log = cmp.Or(log, new(zerolog.Nop()))
	options, err := credentials()
	if err != nil {
		return nil, err
	}
	denied, deny := context.WithCancelCause(context.Background())
	report := func(_ *nats.Conn, _ *nats.Subscription, err error) {
		if errors.Is(err, nats.ErrPermissionViolation) {
			deny(fmt.Errorf("the NATS user must be allowed to publish to softflow.>, $JS.API.> and $JS.ACK.>, and to subscribe to _INBOX.>: %w", err))
		} else {
			log.Warn().Err(err).Msg("NATS")
		}
	}
	connection, err := nats.Connect(address, append(options,
		nats.Name("flowrun"), nats.MaxReconnects(-1), nats.ReconnectWait(retryPause), nats.PingInterval(10*time.Second),
		nats.ReconnectBufSize(-1), nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { log.Warn().Err(err).Msg("lost the NATS server") }),
		nats.ReconnectHandler(func(*nats.Conn) { log.Info().Msg("the NATS server is back") }),
		nats.ErrorHandler(report),
	)...)
	if malformed := (*url.Error)(nil); errors.As(err, &malformed) {
		err = malformed.Err // without the address, which may hold a password
	}
	if err != nil {
		return nil, fmt.Errorf("cannot connect to the cluster's NATS server: %w", err)
	}
	q := &queue{connection: connection, log: log, denied: denied}
	if err = checkVersion(connection.ConnectedServerVersion()); err == nil {
		q.js, err = jetstream.New(connection, jetstream.WithDefaultTimeout(requestTimeout))
	}
	if err == nil {
		// A busy server can leave one request unanswered, so waiting longer for that one would not help.
		for _, timeout := range []time.Duration{requestTimeout, 4 * requestTimeout} {
			if err = q.declare(ctx, timeout); !errors.Is(err, context.DeadlineExceeded) {
				break
			}
		}
	}
	if err != nil {
		connection.Close()
		return nil, fmt.Errorf("cannot set up the cluster's queues: %w", cmp.Or(context.Cause(denied), err))
	}
	return q, nil
}

// checkVersion refuses a server that is too old. It accepts a version that it cannot parse.
func checkVersion(version string) error {
	var major, minor int
	if n, _ := fmt.Sscanf(version, "%d.%d", &major, &minor); n == 2 && cmp.Or(major-oldestMajor, minor-oldestMinor) < 0 {
		return fmt.Errorf("the NATS server has version %s, and a cluster needs %d.%d or later", version, oldestMajor, oldestMinor)
	}
	return nil
}

// credentials reads the same environment variables as NATS's own command line.
func credentials() (options []nats.Option, err error) {
	if path := os.Getenv("NATS_CREDS"); path != "" {
		options = append(options, nats.UserCredentials(path))
	}
	if user := os.Getenv("NATS_USER"); user != "" {
		options = append(options, nats.UserInfo(user, os.Getenv("NATS_PASSWORD")))
	}
	if token := os.Getenv("NATS_TOKEN"); token != "" {
		options = append(options, nats.Token(token))
	}
	if path := os.Getenv("NATS_CA"); path != "" {
		options = append(options, nats.RootCAs(path))
	}
	if path := os.Getenv("NATS_CERT"); path != "" {
		options = append(options, nats.ClientCert(path, os.Getenv("NATS_KEY")))
	}
	if path := os.Getenv("NATS_NKEY"); path != "" {
		option, err := nats.NkeyOptionFromSeed(path)
		if err != nil {
			return nil, fmt.Errorf("NATS_NKEY: %w", err)
		}
		options = append(options, option)
	}
	return options, nil
}

// A reminder makes the messages about one wait come at growing intervals.
type reminder struct{ next time.Duration }

func (r *reminder) due(waited time.Duration) bool {
	if waited < r.next {
		return false
	}
	r.next = waited + min(max(waited, firstReminder), 10*time.Minute)
	return true
}

// retry repeats an exchange until it succeeds or can never do so, and logs why it
// waits. Between attempts it declares the streams and the consumer again, since the
// server may have lost them in a restart.
func (q *queue) retry(ctx context.Context, exchange func(context.Context) error) error {
	var remind reminder
	var declareErr error
	for began := time.Now(); ; {
		attempt, cancel := context.WithTimeout(ctx, requestTimeout)
		err := exchange(attempt)
		cancel()
		switch waited := time.Since(began); {
		case q.denied.Err() != nil:
			return context.Cause(q.denied)
		case err == nil || errors.Is(err, nats.ErrMaxPayload):
			return err
		case hasCode(err, jetstream.JSErrCodeStreamMessageExceedsMaximum):
			return explain(err)
		case q.connection.IsClosed():
			return fmt.Errorf("the NATS server has closed the connection: %w", errors.Join(err, q.connection.LastError()))
		case ctx.Err() != nil:
		case !q.connection.IsConnected():
			if waited >= firstReminder && remind.due(waited) { // the loss itself has been reported
				q.log.Warn().Msg("still waiting for the NATS server to come back")
			}
		case remind.due(waited):
			q.log.Warn().Err(cmp.Or(declareErr, explain(err))).Msg("trying the NATS server again")
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(retryPause):
			declareErr = q.declare(ctx, 2*requestTimeout)
		}
	}
}

// send publishes a message, and returns its sequence number in the JetStream stream.
func (q *queue) send(ctx context.Context, subject string, data []byte) (sequence uint64, err error) {
	err = q.retry(ctx, func(ctx context.Context) error {
		stored, err := q.js.Publish(ctx, subject, data)
		if err == nil {
			sequence = stored.Sequence
		}
		return err
	})
	return sequence, err
}
