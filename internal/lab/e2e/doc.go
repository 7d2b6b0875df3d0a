// Package e2e holds tests alone. They build the fpklab binary and use it as a
// person would: away from the checkout, and in a browser. The slow ones run only
// if FPKLAB_E2E is set, as it is in CI.
package e2e
