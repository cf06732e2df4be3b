package cli

import (
	"errors"
	"io"
	"testing"
)

func TestAnInterruptHidesNoOtherError(t *testing.T) {
	for err, want := range map[error]bool{
		errInterrupted: true,
		errors.Join(failed(errors.Join(errInterrupted, nil)), nil):    true,
		failed(errors.Join(errInterrupted, io.ErrShortWrite)):         false,
		errors.Join(failed(errInterrupted), failed(io.ErrShortWrite)): false,
		errors.New(errInterrupted.Error()):                            false,
	} {
		if got := onlyInterrupted(err); got != want {
			t.Errorf("%q: got %v", err, got)
		}
	}
}
