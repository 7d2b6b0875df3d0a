// Package e2e holds tests alone. They build the fpklab binary and use it as a
// person would: away from the checkout, and in a browser.
package e2e
