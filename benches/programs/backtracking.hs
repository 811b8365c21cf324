import Bytes

data Peano = Succ Peano | Zero

equal :: Peano -> Peano -> Bool
equal (Succ p) (Succ q) = equal p q
equal Zero Zero = True
equal _ _ = False

type Search a = (a -> (() -> [Byte]) -> [Byte]) -> (() -> [Byte]) -> [Byte]

succeed :: a -> Search a
succeed x yes no = yes x no

giveUp :: Search a
giveUp _ no = no ()

bind :: Search a -> (a -> Search b) -> Search b
bind m f yes no = m (\x retry -> f x yes retry) no

orElse :: Search a -> Search a -> Search a
orElse a b yes no = a yes (\_ -> b yes no)

guard :: Bool -> Search ()
guard p = if p then succeed () else giveUp

below :: Peano -> Search Peano
below (Succ p) = succeed p `orElse` below p
below Zero = giveUp

safe :: Peano -> Peano -> Peano -> [Peano] -> Bool
safe _ _ _ [] = True
safe column left right (queen : rest) =
  not (equal queen column || equal (Succ queen) left' || equal queen right') && safe column left' right' rest
  where
    left' = case left of Succ p -> p; Zero -> Zero
    right' = Succ right

place :: Peano -> Peano -> [Peano] -> Search [Peano]
place _ Zero board = succeed board
place size (Succ fewer) board =
  below size `bind` \column ->
    guard (safe column (Succ column) column board) `bind` \_ -> place size fewer (column : board)

display :: [Peano] -> [Byte] -> [Byte]
display board rest = foldr row ([O, O, O, O, I, O, I, O] : rest) board
  where
    row (Succ p) more = [O, O, I, O, I, I, I, O] : row p more
    row Zero more = [O, O, I, O, I, O, I, O] : more

main :: IO ()
main = interactBytes $ \input ->
  let size = foldr (const Succ) Zero input
   in place size size [] (\board retry -> display board (retry ())) (const [])
