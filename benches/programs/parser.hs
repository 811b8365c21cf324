import Bytes
import Control.Monad (ap, liftM)

newtype Parser a = Parser {run :: [Byte] -> Maybe (a, [Byte])}

instance Functor Parser where fmap = liftM

instance Applicative Parser where
  pure x = Parser (\text -> Just (x, text))
  (<*>) = ap

instance Monad Parser where
  p >>= f = Parser (\text -> run p text >>= \(x, rest) -> run (f x) rest)

orElse :: Parser a -> Parser a -> Parser a
orElse p q = Parser (\text -> maybe (run q text) Just (run p text))

satisfy :: (Byte -> Bool) -> Parser Byte
satisfy test = item >>= \c -> if test c then pure c else Parser (const Nothing)
  where
    item = Parser (\text -> case text of h : t -> Just (h, t); [] -> Nothing)

many, some :: Parser a -> Parser [a]
many p = (p >>= \x -> many p >>= \xs -> pure (x : xs)) `orElse` pure []
some p = p >>= \x -> many p >>= \xs -> pure (x : xs)

startsWith :: [Bit] -> Byte -> Bool
startsWith (x : xs) (y : ys) = x == y && startsWith xs ys
startsWith _ _ = True

blank, newline :: Byte
blank = [O, O, I, O, O, O, O, O]
newline = [O, O, O, O, I, O, I, O]

char :: [Bit] -> Parser Byte
char = satisfy . startsWith

token :: Parser a -> Parser a
token p = p >>= \x -> many (char blank) >> pure x

data Tree = Atom [Byte] | Call [Byte] Tree | Infix Byte Tree Tree

chain :: Parser Tree -> Parser Byte -> Parser Tree
chain operand operator = operand >>= more
  where
    more left = (operator >>= \o -> operand >>= more . Infix o left) `orElse` pure left

formula :: Parser Tree
formula = chain (chain factor (sign O I O `orElse` sign I I I)) (sign O I I `orElse` sign I O I)
  where
    sign f g h = token (char [O, O, I, O, I, f, g, h])
    group = sign O O O >> formula >>= \inner -> sign O O I >> pure inner
    name = token (some (char [O, I]))
    atom = Atom <$> (name `orElse` token (some (char [O, O, I, I])))
    factor = (name >>= \f -> Call f <$> group) `orElse` (atom `orElse` group)

postfix :: Tree -> [Byte] -> [Byte]
postfix (Atom name) rest = name ++ blank : rest
postfix (Call name argument) rest = postfix argument (name ++ blank : rest)
postfix (Infix operator left right) rest = postfix left (postfix right (operator : blank : rest))

translate :: [Byte] -> [Byte]
translate text = case run (formula >>= \tree -> char newline >> pure tree) text of
  Nothing -> []
  Just (tree, rest) -> postfix tree (newline : translate rest)

main :: IO ()
main = interactBytes translate
