//go:build !amd64 || purego

package acs

func (*Kernel) vectorForward([]uint32, []Row, []branch, int) (done bool) { return false }

func (k *Kernel) runKnockOut(rows []Row, decisions []uint32) { knockOut(rows, decisions, 1, k.Lanes) }

func (k *Kernel) runWalk(w *walk) { w.run() }
