"""What the engines that compute w share: exact weights, g of a weight, and the paper's event loop."""
