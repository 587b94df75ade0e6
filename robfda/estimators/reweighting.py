def reweighted(points, weights):
    raise NotImplementedError
