package refuse

import "errors"

// The errors for an argument that is nil, or was never made.
var (
	ErrNoCode  = errors.New("the code is nil or empty; get one from trellis.Parse")
	ErrNoFrame = errors.New("the frame is nil or empty; get one from trellis.Code.Frame")
	ErrNoLLRs  = errors.New("the LLRs are nil; point to a trellis.LLRs")
)
