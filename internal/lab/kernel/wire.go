package kernel

import (
	"bufio"
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"io"
	"math"
	"slices"
)

// ZeroMQ's protocol, ZMTP 3, is a greeting and then frames, each with these flags and a length.
const (
	greetingLength = 64

	moreFrames = 1 << 0
	longFrame  = 1 << 1
)

type frame struct {
	flags byte
	body  []byte
}

// copyMessages copies one direction of a ZeroMQ connection until it ends, and
// lets amend change the frames of each message.
func copyMessages(to io.Writer, from io.Reader, amend func([]frame)) error {
	// A peer sends part of its greeting and waits for the other's.
	if _, err := io.CopyN(to, from, greetingLength); err != nil {
		return err
	}
	r := bufio.NewReader(from)
	for {
		var frames []frame
		for len(frames) == 0 || frames[len(frames)-1].flags&moreFrames != 0 {
			f, err := readFrame(r)
			if err != nil {
				return err
			}
			frames = append(frames, f)
		}
		amend(frames)
		var out []byte
		for _, f := range frames {
			out = f.appendTo(out)
		}
		if _, err := to.Write(out); err != nil {
			return err
		}
	}
}

func readFrame(r *bufio.Reader) (frame, error) {
	flags, err := r.ReadByte()
	if err != nil {
		return frame{}, err
	}
	var length [8]byte
	digits := length[7:]
	if flags&longFrame != 0 {
		digits = length[:]
	}
	if _, err := io.ReadFull(r, digits); err != nil {
		return frame{}, err
	}
	var body bytes.Buffer // it grows with what arrives, whatever length is claimed
	_, err = io.CopyN(&body, r, int64(min(binary.BigEndian.Uint64(length[:]), math.MaxInt64)))
	return frame{flags &^ longFrame, body.Bytes()}, err
}

func (f frame) appendTo(out []byte) []byte {
	if len(f.body) > math.MaxUint8 {
		out = binary.BigEndian.AppendUint64(append(out, f.flags|longFrame), uint64(len(f.body)))
	} else {
		out = append(out, f.flags, byte(len(f.body)))
	}
	return append(out, f.body...)
}

// message is a message of Jupyter's protocol.
type message struct {
	header, parent struct {
		ID   string `json:"msg_id"`
		Type string `json:"msg_type"`
	}
	content map[string]any
}

// amendMessage lets change alter the content of the message in frames, and
// signs it again if that reports a change. A message with a wrong signature is left as it is.
func amendMessage(frames []frame, key string, change func(*message) bool) {
	start := slices.IndexFunc(frames, func(f frame) bool { return string(f.body) == "<IDS|MSG>" })
	if start < 0 || len(frames) < start+6 {
		return
	}
	signature, parts := &frames[start+1], frames[start+2:start+6] // header, parent, metadata and content
	sign := func() []byte {
		if key == "" {
			return nil
		}
		mac := hmac.New(sha256.New, []byte(key))
		for _, part := range parts {
			mac.Write(part.body)
		}
		return hex.AppendEncode(nil, mac.Sum(nil))
	}
	var m message
	if !hmac.Equal(sign(), signature.body) || json.Unmarshal(parts[0].body, &m.header) != nil ||
		json.Unmarshal(parts[1].body, &m.parent) != nil || json.Unmarshal(parts[3].body, &m.content) != nil || !change(&m) {
		return
	}
	if content, err := json.Marshal(m.content); err == nil {
		parts[3].body = content
		signature.body = sign()
	}
}
